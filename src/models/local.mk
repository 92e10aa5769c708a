libcore_la_SOURCES += \
	src/models/baselines.c src/models/baselines.h \
	src/models/batch.c \
	src/models/checkpoint.c src/models/checkpoint.h \
	src/models/job.c src/models/job.h \
	src/models/metrics.c src/models/metrics.h \
	src/models/model.h \
	src/models/pictures.c src/models/pictures.h \
	src/models/responder.c src/models/responder.h \
	src/models/result.c src/models/result.h \
	src/models/run.c \
	src/models/scoring.c src/models/scoring.h
include src/models/network/local.mk
include src/models/som/local.mk
