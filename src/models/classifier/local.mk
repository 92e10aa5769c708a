libcore_la_SOURCES += \
	src/models/classifier/circuit.c src/models/classifier/circuit.h \
	src/models/classifier/classifier.c \
	src/models/classifier/design.c src/models/classifier/design.h \
	src/models/classifier/hardware.c src/models/classifier/hardware.h \
	src/models/classifier/perceptron.c src/models/classifier/perceptron.h
tests_unit_SOURCES += tests/models/classifier_parts_test.c tests/models/classifier_test.c
EXTRA_DIST += tests/peers/test_classifier.py
