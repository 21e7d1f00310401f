package importer

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"
)

// included reads the model that an <include> names, and gives the folder it was in.
func (r *reader) included(include *element, dir string) (*element, string) {
	uri := include.text("uri")
	path := locate(uri, dir)
	if path == "" {
		r.fail("cannot find the included model %q: put its folder beside this model, or on GZ_SIM_RESOURCE_PATH", uri)
		return nil, ""
	}
	root, err := r.open(r.modelFile(path))
	if err != nil {
		r.fail("include %q: %w", uri, err)
	} else if root.at("model") == nil {
		r.fail("include %q holds no SDF model", uri)
	}
	return root.at("model"), filepath.Dir(r.modelFile(path))
}

// locate looks on disk only. A Fuel address is found by its last name.
func locate(uri, dir string) string {
	scheme, name, found := strings.Cut(uri, "://")
	if !found {
		name = uri
	} else if strings.HasPrefix(scheme, "http") {
		name = filepath.Base(name)
	}
	roots := []string{dir, filepath.Join(dir, ".."), filepath.Join(dir, "..", "models")}
	roots = append(roots, filepath.SplitList(os.Getenv("GZ_SIM_RESOURCE_PATH"))...)
	if filepath.IsAbs(name) {
		roots = []string{""}
	}
	for _, root := range roots {
		path := filepath.Join(root, name)
		if _, err := os.Stat(path); err == nil && name != "" {
			return path
		}
	}
	return ""
}

// modelFile turns a model's folder into the file that its model.config names.
func (r *reader) modelFile(path string) string {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return path
	}
	config, _ := r.open(filepath.Join(path, "model.config")) // without one, the usual name holds
	return filepath.Join(path, cmp.Or(config.text("sdf"), "model.sdf"))
}
