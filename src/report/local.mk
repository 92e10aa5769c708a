libcore_la_SOURCES += \
	src/report/axes.c src/report/axes.h \
	src/report/markup.c src/report/markup.h \
	src/report/page.c src/report/page.h \
	src/report/plot.c src/report/plot.h
