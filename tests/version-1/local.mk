tests_unit_SOURCES += tests/version-1/version_1_test.c
EXTRA_DIST += \
	tests/version-1/classifier.h5 \
	tests/version-1/cluster.h5 \
	tests/version-1/interrupted \
	tests/version-1/make \
	tests/version-1/network.h5 \
	tests/version-1/rows.csv \
	tests/version-1/som.h5
