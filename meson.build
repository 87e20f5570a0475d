project(
  'pfmtrlp',
  'c',
  'cython',
  version: '0.1.0',
  meson_version: '>=1.10',
  default_options: ['buildtype=release', 'c_std=c11'],
)

py = import('python').find_installation(pure: false)
cc = meson.get_compiler('c')

# Sums in twice the precision count on each operation being rounded by itself.
add_project_arguments(
  cc.get_supported_arguments('-ffp-contract=off', '-fno-math-errno', '-fwrapv'),
  language: 'c',
)

checks = get_option('checks') ? 'True' : 'False'
directives = [
  'language_level=3',
  'cdivision=True',
  'wraparound=False',
  'auto_pickle=False',
  'binding=False',
  'boundscheck=' + checks,
  'initializedcheck=' + checks,
]
add_project_arguments('-X' + ','.join(directives), language: 'cython')

compiled = [
  # What all the others stand on
  'core/errors',
  'core/lp',
  'core/memory',
  'core/scaling',
  'core/sparse',
  'core/watch',

  # Presolve
  'core/presolve/columns',
  'core/presolve/driver',
  'core/presolve/implied',
  'core/presolve/lines',
  'core/presolve/parallel',
  'core/presolve/rows',
  'core/presolve/substitution',
  'core/presolve/workspace',

  # Orderings
  'core/ordering/choice',
  'core/ordering/coarsening',
  'core/ordering/dissection',
  'core/ordering/elimination',
  'core/ordering/graph',
  'core/ordering/greedy',
  'core/ordering/separator',

  # The Newton system
  'core/kkt/factored',
  'core/kkt/forms',
  'core/kkt/iterative',
  'core/kkt/preconditioner',
  'core/kkt/refinement',
  'core/kkt/system',
  'core/ldl/blocks',
  'core/ldl/pairs',
  'core/ldl/panels',
  'core/ldl/supernodal',
  'core/ldl/tasks',
  'core/ldl/triangular',
  'core/ldl/updater',

  # The interior method
  'core/ipm/damping',
  'core/ipm/direction',
  'core/ipm/first_point',
  'core/ipm/newton',
  'core/ipm/optimum',
  'core/ipm/path',
  'core/ipm/point',
  'core/ipm/standard',
  'core/time_step',

  # Crossover
  'core/crossover/pushes',
  'core/crossover/ratios',
  'core/crossover/simplex',
  'core/crossover/stages',
  'core/crossover/start',
  'core/crossover/tableau',
  'core/crossover/values',
  'core/lu/dense',
  'core/lu/factor',
  'core/lu/markowitz',
  'core/lu/singletons',
  'core/lu/updates',

  # The values of a basis
  'core/vertex/equations',
  'core/vertex/rounding',
  'core/vertex/vertex',

  # Ranging
  'core/ranging/prices',
  'core/ranging/ranges',

  # Reading files
  'formats/column_table',
  'formats/growing',
  'formats/lp_grammar',
  'formats/lp_model',
  'formats/lp_tokens',
  'formats/lp_words',
  'formats/mps_bounds',
  'formats/mps_model',
  'formats/mps_records',
  'formats/name_table',
  'formats/text_lines',
  'formats/words',

  # Sums over a whole problem, and the verifier
  'model/checked',
  'model/products',
  'model/units',
  'verify/elimination',
  'verify/nucleus',
  'verify/precise',
  'verify/tolerance',
]

fs = import('fs')
libm = cc.find_library('m', required: false)
modules = []
foreach module : compiled
  modules += py.extension_module(
    fs.name(module),
    'pfmtrlp_cli' / module + '.pyx',
    build_subdir: fs.parent(module),
    dependencies: libm,
    subdir: 'pfmtrlp_cli' / fs.parent(module),
    install: true,
  )
endforeach

if get_option('checks')
  py.extension_module('canary', 'tests/core/canary.pyx')
endif

# The version, and a digest of the compiled modules' sources, which a wheel does not have.
custom_target(
  output: '_built.py',
  command: [
    py,
    '-B',
    files('backend/describe_build.py'),
    meson.project_version(),
    meson.project_source_root(),
  ],
  capture: true,
  depends: modules,
  depend_files: ['meson.build', 'meson.options'],
  install: true,
  install_dir: py.get_install_dir() / 'pfmtrlp_cli',
  install_tag: 'python-runtime',
)

# Everything else in the package is installed as it is, but for Cython's sources and bytecode.
find = '''
import pathlib, sys
root = pathlib.Path(sys.argv[1])
print(*(path.relative_to(root) for glob in sys.argv[2:] for path in root.rglob(glob)), sep=";")
'''
search = [py, '-c', find, meson.project_source_root() / 'pfmtrlp_cli']
sources = run_command(search, '*.pyx', '*.pxd', '*.pxi', check: true).stdout()
caches = run_command(search, '__pycache__', check: true).stdout()
install_subdir(
  'pfmtrlp_cli',
  install_dir: py.get_install_dir(),
  exclude_files: sources.strip().split(';'),
  exclude_directories: caches.strip().split(';'),
  install_tag: 'python-runtime',
)
