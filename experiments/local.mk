include experiments/data/local.mk
EXPERIMENTS = \
	experiments/cuba.ini \
	experiments/cluster.ini \
	experiments/digits.ini \
	experiments/five-seven.ini \
	experiments/iris.ini \
	experiments/patches.ini \
	experiments/trace.ini \
	experiments/studies/codebook-size.ini \
	experiments/ring.ini \
	experiments/pattern.ini \
	experiments/papers/schmuker-five-seven.ini \
	experiments/papers/schmuker-iris.ini \
	experiments/papers/schmuker-ring.ini \
	experiments/papers/fois-girau-digits.ini \
	experiments/papers/fois-girau-patches.ini
nobase_dist_pkgdata_DATA = $(EXPERIMENTS) $(SHIPPED_FILES)
