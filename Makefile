# Each target installs what it lacks, then configures and builds with CMake in build/.
#
#   make            build/contrakt and both libraries
#   make demo       integrate 100,000 variants of a stiff reaction
#   make test       run the tests
#   make test-torch run the Python tests with PyTorch, which takes 6 GB of disk
#   make install    install under /usr/local, or under PREFIX=FOLDER
#   make deb        build/contrakt_*.deb, and a package for each module
#   make sanitize   run the tests under ASan and UBSan; ARGS=--all instruments the tests' own code too
#   make lint       check format and run the static analysers
#   make bench      measure against other solvers, for docs/performance.md; ARGS=--help lists the options
#   make bench-python
#                   measure the cost of a call from Python
#   make bench-scaling
#                   measure threads, ranks and writing; takes ARGS too
#   make gpu-model  count what the kernels execute on the simulated GPU
#   make fuzz       fuzz each parser for five minutes; ARGS="SECONDS TARGET..." chooses
#   make hunt       solve thousands of random models, and count wrong answers; takes ARGS too
#   make clean      remove build/
#
# JOBS=N limits the parallel jobs. With CI set, compiler warnings are errors.

.PHONY: all demo test test-torch install deb sanitize gpu-model lint
.PHONY: bench bench-python bench-scaling fuzz hunt clean
# The targets share one build folder, and each is parallel inside.
.NOTPARALLEL:

PREFIX ?= /usr/local

all demo test test-torch deb gpu-model:
	@scripts/build.sh $@

install:
	@scripts/build.sh $@ "$(PREFIX)"

bench-python sanitize:
	@scripts/build.sh $@ $(ARGS)

bench:
	@scripts/bench.sh $(ARGS)

bench-scaling: all
	@python3 bench/scaling/scaling.py $(ARGS)

fuzz:
	@scripts/fuzz.sh $(ARGS)

hunt: all
	@scripts/hunt.sh build $(ARGS)

lint:
	@scripts/lint.sh

clean:
	rm -rf build
