package importer

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// searchPath has the folders in which Gazebo, in any of its generations, looks for models.
func searchPath() (roots []string) {
	for _, variable := range []string{"GZ_SIM_RESOURCE_PATH", "IGN_GAZEBO_RESOURCE_PATH", "GAZEBO_MODEL_PATH", "SDF_PATH"} {
		roots = append(roots, filepath.SplitList(os.Getenv(variable))...)
	}
	for _, prefix := range filepath.SplitList(os.Getenv("AMENT_PREFIX_PATH")) {
		roots = append(roots, filepath.Join(prefix, "share"))
	}
	return roots
}

// locate looks on disk only. A Fuel address is found in Gazebo's cache, or by the model's name.
func locate(uri, dir string) string {
	scheme, name, found := strings.Cut(uri, "://")
	if !found {
		scheme, name = "file", uri
	} else if strings.HasPrefix(scheme, "http") {
		name = strings.TrimSuffix(name, "/")
		plain, _ := url.PathUnescape(name) // empty, if it is not escaped
		if cached := cmp.Or(inFuelCache(name), inFuelCache(plain)); cached != "" {
			return cached
		}
		_, name, _ = strings.Cut(cmp.Or(plain, name), "/models/")
		name, _, _ = strings.Cut(name, "/") // drops the version
	}
	// What Gazebo would find comes before what merely lies near.
	roots := slices.Concat(searchPath(), []string{dir, filepath.Join(dir, ".."), filepath.Join(dir, "..", "models")})
	if filepath.IsAbs(name) {
		roots = []string{""}
	} else if scheme == "file" {
		roots = slices.Insert(roots, 0, dir)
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
		if version, err := strconv.Atoi(entry.Name()); err == nil && (len(parts) == 5 || among(parts[5], "tip "+entry.Name())) {
			latest = max(latest, version)
		}
	}
	if latest == 0 {
		return ""
	}
	return filepath.Join(model, strconv.Itoa(latest))
}

// modelFile turns a model's folder into the file that its model.config names for the newest version of SDF, as Gazebo does.
func (r *reader) modelFile(path string) (string, error) {
	if filepath.Base(path) == "model.config" {
		path = filepath.Dir(path)
	} else if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return path, nil
	}
	var config struct {
		Files []struct {
			Version string `xml:"version,attr"`
			Name    string `xml:",chardata"`
		} `xml:"sdf"`
	}
	data, err := r.load(filepath.Join(path, "model.config"))
	if errors.Is(err, fs.ErrNotExist) {
		return filepath.Join(path, "model.sdf"), nil
	}
	var decoder *xml.Decoder
	if err == nil {
		decoder, err = newDecoder(data)
	}
	if err == nil {
		decoder.Strict = false // its description is prose, in which Gazebo lets a bare & pass
		err = decoder.Decode(&config)
	}
	if err != nil {
		return "", fmt.Errorf("model.config: %w", err)
	}
	file, newest := "", -1
	for i, entry := range config.Files {
		minor := minorOf(entry.Version)
		if minor > newestSDF {
			minor = -1
		}
		if i == 0 || minor > newest {
			file, newest = strings.TrimSpace(entry.Name), minor
		}
	}
	return filepath.Join(path, cmp.Or(file, "model.sdf")), nil
}

// openModel reads a file or a model's folder.
func (r *reader) openModel(path string) (*element, error) {
	path, err := r.modelFile(path)
	if err != nil {
		return nil, err
	}
	return r.open(path)
}
