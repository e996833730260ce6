# Bitstreams, and the proofs of the boards that are too long for `make test`.

BOARD ?= icebreaker

ifeq ($(BOARD),ulx3s)
BITSTREAM := build/ulx3s/dualtone.bit
BOARD_TOOLS := nextpnr-ecp5
else
BITSTREAM := build/$(BOARD)/dualtone.bin
BOARD_TOOLS := yosys nextpnr-ice40 icepack
endif
ALL_BOARD_TOOLS := yosys nextpnr-ice40 icepack nextpnr-ecp5

# The name that openFPGALoader has for each board.
LOADER_BOARD_icebreaker := ice40_generic
LOADER_BOARD_ulx3s := ulx3s

# `synth` removes the old bitstream too, but not if its flags are wrong or the command does not build.
.PHONY: bitstream flash board-proofs fusesoc-lint known-board no-old-bitstream

known-board:
	$(if $(LOADER_BOARD_$(BOARD)),@true,$(error BOARD is icebreaker or ulx3s, not '$(BOARD)'))

no-old-bitstream: known-board
	@rm -f $(BITSTREAM)

bitstream: no-old-bitstream build ## Build one: BOARD=icebreaker|ulx3s [CHANNELS=N] [INPUT=uart|i2s|tdm] [SIZE=85f] [FLAGS=...]
	@scripts/need $(BOARD_TOOLS)
	$(DUALTONE) synth $(strip --board $(BOARD) $(addprefix --size ,$(SIZE)) $(addprefix --channels ,$(CHANNELS)) \
		$(addprefix --input ,$(INPUT)) $(FLAGS))

flash: known-board ## Load the last bitstream onto BOARD [FLASH_FLAGS=-f keeps it in a ULX3S over a power cycle]
	@test -f $(BITSTREAM) || { echo "There is no $(BITSTREAM): run 'make bitstream BOARD=$(BOARD)' first" >&2; exit 1; }
	@scripts/need openFPGALoader
	openFPGALoader --board $(strip $(LOADER_BOARD_$(BOARD)) $(FLASH_FLAGS)) $(BITSTREAM)

board-proofs: ## Place and route both boards, and simulate their netlists and the channel targets from the pins
	@scripts/need verilator $(ALL_BOARD_TOOLS)
	cargo test --test boards -- --ignored

fusesoc-lint: build ## Run the lint target of dualtone.core
	@scripts/need verilator fusesoc
	DUALTONE="$(abspath $(DUALTONE))" fusesoc --cores-root . run --build-root build/fusesoc --target lint dualtone
