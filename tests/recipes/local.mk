EXTRA_DIST += tests/recipes/check tests/recipes/ramp.c tests/recipes/timer.c

PHONY_TARGETS += check-recipes
check-recipes: all
	$(srcdir)/tests/recipes/check
