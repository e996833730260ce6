# Talk-off, and the comparison with the published designs and the peers.

CORPUS := build/talkoff
CORPUS_PACKAGES := asterisk-core-sounds-en-wav asterisk-core-sounds-es-wav asterisk-core-sounds-fr-wav \
	asterisk-moh-opsound-wav

.PHONY: talkoff comparison

# Unpacked, not installed: that needs no root, and no other voice on the machine joins the count.
# The folder gets its name last, so an interrupted fetch is never taken for the corpus.
$(CORPUS):
	@echo "Fetching the talk-off corpus into $@: $(CORPUS_PACKAGES)"
	rm -rf $@.part && mkdir -p $@.part
	cd $@.part && { apt-get download $(CORPUS_PACKAGES) || { apt-get update && apt-get download $(CORPUS_PACKAGES); }; }
	cd $@.part && for package in *.deb; do dpkg-deb --extract "$$package" . || exit 1; done
	mv $@.part/usr/share/asterisk $@
	rm -rf $@.part

talkoff: build | $(CORPUS) ## Count false keys in 101 minutes of speech and music, for both presets
	$(DUALTONE) conform --talkoff $(CORPUS) --preset relaxed > build/talkoff-relaxed.txt
	@echo "relaxed (each key is listed in build/talkoff-relaxed.txt)"; tail -n 1 build/talkoff-relaxed.txt; echo
	$(DUALTONE) conform --talkoff $(CORPUS)

comparison: | $(CORPUS) ## Tune the published designs (not with SEARCH=no) and remeasure the docs' comparison
	@scripts/need cargo cc spandsp multimon-ng
	cargo run --release --locked --package dualtone-lab --example comparison -- $(CORPUS) $(if $(filter no,$(SEARCH)),--no-search)
