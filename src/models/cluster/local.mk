libcore_la_SOURCES += \
	src/models/cluster/cluster.c src/models/cluster/cluster.h \
	src/models/cluster/design.c src/models/cluster/design.h \
	src/models/cluster/layers.c src/models/cluster/layers.h \
	src/models/cluster/prototypes.c \
	src/models/cluster/training.c
tests_unit_SOURCES += tests/models/cluster_test.c
