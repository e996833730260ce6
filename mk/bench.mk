# The detector's speed. The speech is part of the talk-off corpus, which lab.mk fetches.

.PHONY: bench

bench: | build/talkoff ## Time the detector and `decode` beside spandsp, on speech, keys and noise
	scripts/need spandsp
	cargo bench --locked --bench speed -- build/talkoff/sounds/en_US_f_Allison
