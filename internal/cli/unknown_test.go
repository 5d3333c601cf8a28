package cli

import (
	"slices"
	"strings"
	"testing"
)

func TestAnUnknownCommandGetsTheOneMeant(t *testing.T) {
	root, _ := newRoot()
	for line, want := range map[string]string{
		"rm people": "swget prune?", "rm --older-than 3d": "swget prune?", "LS": "swget list?", "List": "swget list?",
		"stauts x": "swget status?", "sched": "swget schedule?", "tail x": "swget results --follow?",
		"schedule rm x": "swget schedule remove?", "schedule run x": "swget schedule trigger?",
		"banana": "for \"swget\"\nchoose from",
	} {
		if err := checkCommand(root, strings.Fields(line)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("swget %s: %v, want %s", line, err, want)
		}
	}
	for _, line := range []string{"", "--help", "help rm", "prune rm", "schedule", "schedule add rm", "__complete rm", "completion bash"} {
		if err := checkCommand(root, strings.Fields(line)); err != nil {
			t.Errorf("swget %s: %v", line, err)
		}
	}
}

func TestAQueryMayBeginWithAComment(t *testing.T) {
	for line, want := range map[string]string{
		"sql|-- why\nselect 1|--format|csv": "sql|--format|csv|--|-- why\nselect 1",
		"sql|--format=csv|--a=b\nselect 1":  "sql|--format=csv|--|--a=b\nselect 1",
		"sql|--|-- why\nselect 1":           "sql|--|-- why\nselect 1",
		"sql|--fromat|csv|select 1":         "sql|--fromat|csv|select 1",
		"run|--user-agent=a b":              "run|--user-agent=a b",
	} {
		if got := shieldQuery(strings.Split(line, "|")); !slices.Equal(got, strings.Split(want, "|")) {
			t.Errorf("%q becomes %q", line, got)
		}
	}
}
