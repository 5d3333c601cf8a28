package ui

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/nautilod/swget/examples"
)

type example struct {
	Name  string `json:"name"`
	About string `json:"about"`
	Route draft  `json:"route"`
}

func (s *server) examples(*http.Request) (page[example], error) {
	var all page[example]
	files, err := examples.Routes.ReadDir(".")
	if err != nil {
		return all, err
	}
	for _, file := range files {
		one, err := readExample(file.Name())
		if err != nil {
			return all, fmt.Errorf("example %s: %w", file.Name(), err)
		}
		all.Items = append(all.Items, one)
	}
	return all, nil
}

// readExample reads a route file whose first line is a comment that says what it finds.
func readExample(name string) (example, error) {
	content, err := examples.Routes.ReadFile(name)
	if err != nil {
		return example{}, err
	}
	var file struct {
		Seeds, Domains     []string
		Expression, Replay string
		Define             map[string]string
		Settings           settings `yaml:",inline"`
	}
	file.Settings = settings{}
	if err := yaml.Unmarshal(content, &file); err != nil {
		return example{}, err
	}
	if file.Domains != nil {
		file.Settings["domains"] = settingValue(strings.Join(file.Domains, ", "))
	}
	about, _, _ := strings.Cut(strings.TrimPrefix(string(content), "# "), "\n")
	return example{strings.TrimSuffix(name, ".yaml"), about, draft{
		Seeds: file.Seeds, Expression: file.Expression, Define: file.Define, ExampleWeb: file.Replay != "", Settings: file.Settings,
	}}, nil
}

func exampleWebPath(home string) string { return filepath.Join(home, "example-web.trig") }

// saveExampleWeb puts the embedded Web where workers can replay it, and returns its path.
func saveExampleWeb(home string) (string, error) {
	if home == "" {
		return "", invalid("example_web", errors.New("the server has nowhere to keep the example Web: set SWGET_HOME"))
	}
	path := exampleWebPath(home)
	if saved, err := os.ReadFile(path); err == nil && string(saved) == examples.Web {
		return path, nil
	}
	if err := os.MkdirAll(home, 0o700); err != nil {
		return "", err
	}
	// A worker may be reading the file, so it is replaced whole.
	file, err := os.CreateTemp(home, "example-web-*")
	if err != nil {
		return "", err
	}
	defer func() { _ = os.Remove(file.Name()) }()
	_, err = file.WriteString(examples.Web)
	if err = cmp.Or(err, file.Close()); err != nil {
		return "", err
	}
	return path, os.Rename(file.Name(), path)
}
