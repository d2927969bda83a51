package scenario

import (
	"github.com/wale/wale/harness/internal/trace"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/protocols"
)

// Recorded is a trace with the path that the scenario has for it.
type Recorded[T any] struct {
	Path string
	At   Position
	Of   T
}

// recorded returns the field of a trace, which is a path or a mapping of one and options.
func recorded[T any](d *decoder, key string, keys func(*trace.Options) []protocols.Option,
	read func(*trace.Source, trace.Options) (T, error), set func(Recorded[T]),
) field {
	return field{key: key, read: func(key string, n *node) {
		var options trace.Options
		file := n
		n = d.resolve(n)
		if n.kind == results.Mapping {
			d.mapping(key, n, d.traceFields(keys(&options)))
			file = n.get("file")
		}
		if d.err != nil {
			return
		}
		d.text(func(path string) error {
			r := Recorded[T]{Path: path, At: d.resolve(file).at}
			source, err := d.files.trace(path, r.At)
			if err == nil {
				r.Of, err = read(source, options)
				if err == nil {
					set(r)
				}
			}
			return err
		})(key, file)
	}}
}

func (d *decoder) traceFields(options []protocols.Option) []field {
	file := parsed(d, "file", new(string), func(path string) (string, error) { return path, nil }).required().
		takes(anyText, "the path of the trace, from the scenario's folder; a folder or a pattern makes a sweep")
	return append([]field{file}, d.fieldsOf(options)...)
}

func traceShape(keys func(*trace.Options) []protocols.Option) shape {
	return either(anyText, mappingOf(func(d *decoder, options *trace.Options) []field { return d.traceFields(keys(options)) }))
}

func readTrace(d *decoder, key string, n *node) (assign assignment) {
	recorded(d, key, (*trace.Options).ForCapacity, (*trace.Source).Capacity, func(r Recorded[*trace.Capacity]) {
		assign = func(to *Direction) { to.Trace, to.Rate = &r, r.Of.MeanRate() }
	}).read(key, n)
	return assign
}

func readDelayTrace(d *decoder, key string, n *node) (assign assignment) {
	recorded(d, key, (*trace.Options).ForDelays, (*trace.Source).Delays, func(r Recorded[*trace.Delays]) {
		assign = func(to *Direction) {
			to.Delays, to.DelayTrace = &r, r.Of.Out
			to.Delay, _ = r.Of.Out.Range()
		}
	}).read(key, n)
	return assign
}
