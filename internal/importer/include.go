package importer

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// included reads the model that an <include> names, and gives the folder it was in.
func (r *reader) included(include *element, dir string) (*element, string) {
	uri := include.text("uri")
	if include.at("params") != nil {
		r.fail("include %q: experimental:params is not supported; flatten the model with gz sdf -p", uri)
	}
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

// locate looks on disk only. A Fuel address is found in Gazebo's cache, or by the model's name.
func locate(uri, dir string) string {
	scheme, name, found := strings.Cut(uri, "://")
	if !found {
		name = uri
	} else if strings.HasPrefix(scheme, "http") {
		if cached := inFuelCache(name); cached != "" {
			return cached
		}
		_, name, _ = strings.Cut(name, "/models/")
		name, _, _ = strings.Cut(name, "/") // drops the version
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

// inFuelCache finds host/1.0/owner/models/name[/version] where Gazebo has downloaded it.
func inFuelCache(address string) string {
	parts := strings.Split(strings.ToLower(address), "/")
	if len(parts) < 5 {
		return ""
	}
	cache := cmp.Or(os.Getenv("GZ_FUEL_CACHE_PATH"), filepath.Join(os.Getenv("HOME"), ".gz", "fuel"))
	model := filepath.Join(cache, parts[0], parts[2], parts[3], parts[4])
	versions, _ := os.ReadDir(model) // none, if it was never downloaded
	latest := 0
	for _, entry := range versions {
		if version, err := strconv.Atoi(entry.Name()); err == nil && (len(parts) == 5 || parts[5] == entry.Name()) {
			latest = max(latest, version)
		}
	}
	if latest == 0 {
		return ""
	}
	return filepath.Join(model, strconv.Itoa(latest))
}

// modelFile turns a model's folder into the file that its model.config names for the newest version of SDF, as Gazebo does.
func (r *reader) modelFile(path string) string {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return path
	}
	config, _ := r.open(filepath.Join(path, "model.config")) // without one, the usual name holds
	file, newest := "", []int{-1}
	for _, e := range config.all("sdf") {
		version := make([]int, 2)
		_, _ = fmt.Sscanf(e.attr("version"), "%d.%d", &version[0], &version[1]) // without one, it is the oldest
		if slices.Compare(version, newest) > 0 {
			file, newest = e.text(), version
		}
	}
	return filepath.Join(path, cmp.Or(file, "model.sdf"))
}
