# make installcheck, which make distcheck runs too.
EXTRA_DIST += tests/install/check
installcheck-local:
	CC='$(CC)' $(srcdir)/tests/install/check '$(bindir)' '$(libdir)' '$(pkgdatadir)' '$(docdir)' \
		'$(mandir)' --set data.train_samples=500
