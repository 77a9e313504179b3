# The build for installs from source. Keep its flags in step with CMakeLists.txt.
{
  'targets': [
    {
      'target_name': 'tensor_dcc',
      'sources': [
        'native/addon/addon.cc',
        'native/addon/algebra.cc',
        'native/addon/arguments.cc',
        'native/addon/ensemble.cc',
        'native/addon/likelihoods.cc',
        'native/addon/runtime.cc',
        'native/addon/volatility.cc',
        'native/kernels/columns.cc',
        'native/kernels/correlation.cc',
        'native/kernels/dense.cc',
        'native/kernels/garch.cc',
        'native/kernels/gram.cc',
        'native/kernels/kronecker.cc',
        'native/kernels/matrix_garch.cc',
        'native/kernels/pool.cc',
        'native/kernels/tensor_sample.cc',
        'native/kernels/threads.cc',
        'native/kernels/simd/avx2.cc',
        'native/kernels/simd/avx512.cc',
        'native/kernels/simd/baseline.cc',
        'native/kernels/simd/dispatch.cc',
      ],
      'include_dirs': ['<!(node -p "require(\'node-addon-api\').include_dir")'],
      'defines': ['NAPI_VERSION=8', 'NAPI_CPP_EXCEPTIONS', 'NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS'],
      'cflags_cc!': ['-fno-exceptions', '-fno-rtti'],
      'cflags_cc': ['-O3', '-fno-math-errno', '-ffp-contract=fast', '-fvisibility=hidden'],
      'libraries': ['-lopenblas'],
      'conditions': [
        ['OS=="linux"', {'libraries': ['-ldl']}],
        ['OS=="mac"', {
          'library_dirs': ['/opt/homebrew/opt/openblas/lib', '/usr/local/opt/openblas/lib'],
          'xcode_settings': {
            'GCC_ENABLE_CPP_EXCEPTIONS': 'YES',
            'GCC_ENABLE_CPP_RTTI': 'YES',
            'GCC_SYMBOLS_PRIVATE_EXTERN': 'YES',
            'MACOSX_DEPLOYMENT_TARGET': '10.15',
            'OTHER_CPLUSPLUSFLAGS': ['-O3', '-fno-math-errno', '-ffp-contract=fast'],
          },
        }],
      ],
    },
  ],
}
