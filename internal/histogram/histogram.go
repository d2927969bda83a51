// Package histogram summarises any number of durations in bounded memory.
package histogram

import (
	"math"
	"math/bits"
	"slices"
	"time"
)

// Each doubling is cut into 512 buckets, so a quantile is within 0.2% of its sample.
const (
	pageBits = 9
	pageSize = 1 << pageBits
)

const batchSize = 256

// A bucket keeps its sum, so that equal samples come back exactly.
type bucket struct {
	count int64
	sum   float64
}

// Histogram holds durations. The zero value is empty and ready for use.
type Histogram struct {
	count    int64
	min, max time.Duration
	// Samples go into their buckets in batches, so that the cache misses overlap.
	batch []time.Duration
	pages [64 - pageBits]*[pageSize]bucket
}

// Add records d; a negative d counts as zero.
func (h *Histogram) Add(d time.Duration) {
	h.batch = append(h.batch, d)
	if len(h.batch) == batchSize {
		h.file()
	}
}

func (h *Histogram) file() {
	if h.count == 0 && len(h.batch) > 0 {
		h.min = math.MaxInt64
	}
	least, most := h.min, h.max
	for _, d := range h.batch {
		d = max(d, 0)
		least, most = min(least, d), max(most, d)
		page := max(bits.Len64(uint64(d))-pageBits, 0)
		if h.pages[page] == nil {
			h.pages[page] = new([pageSize]bucket)
		}
		b := &h.pages[page][(d>>(max(page-1, 0)&63))&(pageSize-1)]
		b.count++
		b.sum += float64(d)
	}
	h.min, h.max, h.count = least, most, h.Count()
	h.batch = h.batch[:0]
}

// Count returns the number of samples.
func (h *Histogram) Count() int64 { return h.count + int64(len(h.batch)) }

// Min returns the smallest sample.
func (h *Histogram) Min() time.Duration {
	h.file()
	return h.min
}

// Max returns the largest sample.
func (h *Histogram) Max() time.Duration {
	h.file()
	return h.max
}

// Mean returns that of the samples, of which there must be some.
func (h *Histogram) Mean() time.Duration {
	h.file()
	var all bucket
	for _, page := range h.pages {
		for i := 0; page != nil && i < pageSize; i++ {
			all.count, all.sum = all.count+page[i].count, all.sum+page[i].sum
		}
	}
	return h.meanOf(all)
}

// Quantile returns the smallest sample that the fraction q of all samples do not exceed.
func (h *Histogram) Quantile(q float64) time.Duration { return h.Quantiles(q)[0] }

// Quantiles returns the Quantile of each fraction, in one pass. The fractions must ascend.
func (h *Histogram) Quantiles(fractions ...float64) []time.Duration {
	h.file()
	found := make([]time.Duration, 0, len(fractions))
	var seen float64
	for _, page := range h.pages {
		for i := 0; page != nil && i < pageSize; i++ {
			seen += float64(page[i].count)
			for len(found) < len(fractions) && page[i].count > 0 && seen >= fractions[len(found)]*float64(h.count) {
				found = append(found, h.meanOf(page[i]))
			}
		}
	}
	return append(found, slices.Repeat([]time.Duration{h.max}, len(fractions)-len(found))...)
}

func (h *Histogram) meanOf(b bucket) time.Duration {
	// Rounding can carry a mean past the largest sample, and past the largest Duration.
	if mean := math.Round(b.sum / float64(b.count)); mean < float64(h.max) {
		return time.Duration(mean)
	}
	return h.max
}
