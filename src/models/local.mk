libcore_la_SOURCES += \
	src/models/experiment.c src/models/experiment.h \
	src/models/hardware.c src/models/hardware.h \
	src/models/inherit.c src/models/inherit.h \
	src/models/mismatch.c src/models/mismatch.h \
	src/models/model.c src/models/model.h \
	src/models/receptors.c src/models/receptors.h \
	src/models/recipe.h src/models/recipes.c \
	src/models/som.c \
	src/models/stages.c src/models/stages.h \
	src/models/training.c src/models/training.h \
	src/models/trial.c src/models/trial.h \
	src/models/variants.c src/models/variants.h
include src/models/map/local.mk
include src/models/cluster/local.mk
include src/models/classifier/local.mk
include src/models/network/local.mk
tests_unit_SOURCES += tests/models/hardware_test.c tests/models/som_test.c
