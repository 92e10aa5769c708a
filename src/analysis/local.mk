libcore_la_SOURCES += \
	src/analysis/bayes.c src/analysis/bayes.h \
	src/analysis/classes.c src/analysis/classes.h \
	src/analysis/competitive.c src/analysis/competitive.h \
	src/analysis/fidelity.c src/analysis/fidelity.h \
	src/analysis/kmeans.c src/analysis/kmeans.h \
	src/analysis/kmeans_seed.c src/analysis/kmeans_seed.h \
	src/analysis/lanes.h \
	src/analysis/lattice.c src/analysis/lattice.h \
	src/analysis/metrics.c src/analysis/metrics.h \
	src/analysis/pack.c src/analysis/pack.h \
	src/analysis/pca.c src/analysis/pca.h \
	src/analysis/points.c src/analysis/points.h \
	src/analysis/sketch.c src/analysis/sketch.h \
	src/analysis/stages.c src/analysis/stages.h
tests_unit_SOURCES += \
	tests/analysis/baselines_test.c tests/analysis/lattice_test.c \
	tests/analysis/metrics_test.c tests/analysis/examples.h
