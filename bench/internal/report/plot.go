package report

import (
	"os"
	"path/filepath"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
)

// A Line is one named series of a plot.
type Line struct {
	Name string
	X, Y []float64
}

// A Plot is some lines over shared axes.
type Plot struct {
	X, Y  string // the labels of the axes
	LogY  bool
	Lines []Line
}

// Save writes plots/NAME.svg under the current folder, which is bench when the programs run.
func (p Plot) Save(name string) {
	chart := plot.New()
	chart.X.Label.Text, chart.Y.Label.Text, chart.Legend.Top = p.X, p.Y, true
	if p.LogY {
		chart.Y.Scale, chart.Y.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
	}
	for i, series := range p.Lines {
		points := make(plotter.XYs, len(series.X))
		for j := range points {
			points[j] = plotter.XY{X: series.X[j], Y: series.Y[j]}
		}
		line := Must(plotter.NewLine(points))
		line.Color = plotutil.DarkColors[i%len(plotutil.DarkColors)]
		line.Dashes = plotutil.Dashes(i)
		line.Width = vg.Points(1.5)
		chart.Add(line)
		chart.Legend.Add(series.Name, line)
	}
	// Room above the lines keeps the legend off them.
	if p.LogY {
		chart.Y.Max *= 4
	} else {
		chart.Y.Min = min(chart.Y.Min, 0)
		chart.Y.Max *= 1.3
	}
	const folder = "plots"
	Check(os.MkdirAll(folder, 0o755))
	Check(chart.Save(16*vg.Centimeter, 9*vg.Centimeter, filepath.Join(folder, name+".svg")))
}
