package erasure

import "testing"

func TestNewSharesRecentCodes(t *testing.T) {
	codeOf := func(data int, opts ...Option) *code {
		e, err := newEncoder(data, 50, opts)
		if err != nil {
			t.Fatal(err)
		}
		return e.code
	}
	first := codeOf(200)
	if codeOf(200, WithCacheSize(0)) != first {
		t.Error("the same shape was built again")
	}
	if codeOf(201) == first || codeOf(200, WithVersion(2)) == first || codeOf(200, WithWorkers(3)) == first {
		t.Error("another code was taken for the same")
	}
	for data := range 10 {
		codeOf(10000 + data)
	}
	if codeOf(200) == first {
		t.Error("the cache never dropped its oldest code")
	}
}
