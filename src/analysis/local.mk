libcore_la_SOURCES += \
	src/analysis/classes.c src/analysis/classes.h \
	src/analysis/lanes.h \
	src/analysis/metrics.c src/analysis/metrics.h \
	src/analysis/pca.c src/analysis/pca.h \
	src/analysis/points.c src/analysis/points.h
