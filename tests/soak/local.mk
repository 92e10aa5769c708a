# make soak kills runs at random moments, and gives spoilt results to the commands that read them.
EXTRA_DIST += tests/soak/damage.py tests/soak/kill
PHONY_TARGETS += soak
soak: all peers-venv
	$(srcdir)/tests/soak/kill ./spikesom$(EXEEXT)
	'$(VENV)/bin/python' -B $(srcdir)/tests/soak/damage.py ./spikesom$(EXEEXT)
