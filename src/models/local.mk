libcore_la_SOURCES += \
	src/models/apply.c src/models/apply.h \
	src/models/baselines.c src/models/baselines.h \
	src/models/batch.c \
	src/models/checkpoint.c src/models/checkpoint.h \
	src/models/inherit.c src/models/inherit.h \
	src/models/folds.c src/models/folds.h \
	src/models/job.c src/models/job.h \
	src/models/model.h \
	src/models/pictures.c src/models/pictures.h \
	src/models/plane.c src/models/plane.h \
	src/models/reconstruction.c src/models/reconstruction.h \
	src/models/trial.c src/models/trial.h \
	src/models/result.c src/models/result.h \
	src/models/run.c \
	src/models/scoring.c src/models/scoring.h \
	src/models/variants.c src/models/variants.h
include src/models/network/local.mk
include src/models/classifier/local.mk
include src/models/som/local.mk
include src/models/cluster/local.mk
tests_unit_SOURCES += tests/models/apply_test.c tests/models/inherit_test.c
