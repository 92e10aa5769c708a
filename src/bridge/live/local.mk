libcore_la_SOURCES += \
	src/bridge/live/address.c src/bridge/live/address.h \
	src/bridge/live/backlog.c src/bridge/live/backlog.h \
	src/bridge/live/contact.c src/bridge/live/contact.h \
	src/bridge/live/database.c \
	src/bridge/live/eieio.c src/bridge/live/eieio.h \
	src/bridge/live/host_role.c \
	src/bridge/live/keys.c src/bridge/live/keys.h \
	src/bridge/live/live.c src/bridge/live/live.h \
	src/bridge/live/loop.c \
	src/bridge/live/network_role.c
tests_unit_SOURCES += tests/bridge/live_program_test.c tests/bridge/live_test.c
EXTRA_DIST += tests/peers/test_live.py
