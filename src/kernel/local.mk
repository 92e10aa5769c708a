libcore_la_SOURCES += \
	src/kernel/alarms.c src/kernel/alarms.h \
	src/kernel/delay_line.c src/kernel/delay_line.h \
	src/kernel/dense_step.c src/kernel/dense_step.h \
	src/kernel/engine.h \
	src/kernel/events.c \
	src/kernel/learning.c src/kernel/learning.h \
	src/kernel/learning_internal.h \
	src/kernel/lif.c src/kernel/lif.h \
	src/kernel/lif_dense.c \
	src/kernel/lif_sparse.c \
	src/kernel/lif_type.c \
	src/kernel/network.c src/kernel/network.h \
	src/kernel/pairing.c \
	src/kernel/queue.c src/kernel/queue.h \
	src/kernel/renewal.c \
	src/kernel/reporting.c \
	src/kernel/rule.h \
	src/kernel/rulkov.c src/kernel/rulkov.h \
	src/kernel/simd.c src/kernel/simd.h \
	src/kernel/simd_avx2.c \
	src/kernel/simd_avx512.c \
	src/kernel/simd_loops.h \
	src/kernel/simd_portable.c \
	src/kernel/simulation.c src/kernel/simulation.h \
	src/kernel/simulation_internal.h \
	src/kernel/snapshot.c src/kernel/snapshot.h \
	src/kernel/spike_list.c \
	src/kernel/synapses.c src/kernel/synapses.h \
	src/kernel/spike_train.c src/kernel/spike_train.h \
	src/kernel/serialize.c
tests_unit_SOURCES += \
	tests/kernel/fixture.c tests/kernel/fixture.h \
	tests/kernel/neuron_test.c \
	tests/kernel/parts_test.c \
	tests/kernel/property_test.c \
	tests/kernel/reference.c tests/kernel/reference.h \
	tests/kernel/rulkov_test.c
