package navigation

// Dataset is what a navigation has read of one --dataset. Its JSON form is public.
type Dataset struct {
	Location string `json:"location"`
	// Version names the content that the navigation sees. It is empty until that is known.
	Version string `json:"version,omitempty"`
	// Loading says how far the reading has come, while it goes on.
	Loading string `json:"loading,omitempty"`
	// Triples counts the statements that were read, repeats included.
	Triples  int64    `json:"triples"`
	Warnings []string `json:"warnings,omitempty"`
}

// SetDatasets adds the datasets to a report, and their warnings to its count.
func (r *Report) SetDatasets(datasets []Dataset) {
	r.Datasets = datasets
	for i, d := range datasets {
		if r.Warnings += int64(len(d.Warnings)); r.Status != Running {
			datasets[i].Loading = ""
		}
	}
}
