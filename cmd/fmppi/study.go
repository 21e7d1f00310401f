package main

import (
	"cmp"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/fmppi/fmppi/internal/sim/study"
)

func newStudyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "study NAME",
		Short:   "Run many trials, and report them with confidence intervals and figures",
		Example: "  fmppi study quadrotor --seeds 10",
	}
	choices := catalogue{}
	for _, s := range study.All() {
		choices[s.Name] = s.Summary
	}
	choices.attachTo(cmd, "study")
	var batch batchFlags
	batch.add(cmd, "trials for each variant (default: the study's own number)")
	out := cmd.Flags().String("out", "", "write the report and figures into `DIR` (default out/NAME)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		chosen, _ := study.Find(args[0])
		setup, folder := userSetup(cmd), cmp.Or(*out, filepath.Join("out", chosen.Name))
		setup.Robot = cmp.Or(chosen.Robot, setup.Robot)
		context, err := batch.context(cmd, setup, chosen.Seeds)
		if err != nil {
			return err
		}
		if err := loadFor(cmd, setup, "the study "+chosen.Name, chosen.Robot); err != nil {
			return err
		}
		if err := makeFolder(folder); err != nil {
			return err
		}
		result, err := chosen.Run(context)
		if err != nil {
			return err
		}
		return reportStudy(cmd, result, folder)
	}
	return cmd
}

func reportStudy(cmd *cobra.Command, result *study.Report, folder string) error {
	if err := printResult(cmd, result, result.Markdown()); err != nil {
		return err
	}
	page := result.Markdown()
	for _, figure := range result.Figures {
		page += "\n![" + cmp.Or(figure.Title, figure.Name) + "](" + figure.Name + ".png)\n"
	}
	return cmp.Or(
		writeFile(cmd, folder, "report.md", func(w io.Writer) error { _, err := io.WriteString(w, page); return err }),
		writeFile(cmd, folder, "report.json", func(w io.Writer) error { return writeJSON(w, result) }),
		writeFigures(cmd, folder, result.Figures),
	)
}
