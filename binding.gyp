{
  "variables": { "config": "node scripts/native-config.mjs" },
  "targets": [
    {
      "target_name": "krylov",
      "sources": ["<!@(<(config) sources)"],
      "include_dirs": ["native", "<!@(<(config) includes .)"],
      "defines": ["<!@(<(config) defines)"],
      "libraries": ["<!@(<(config) libraries build)"],
      "cflags_cc!": ["-fno-exceptions", "-fno-rtti", "-std=gnu++17"],
      "cflags_cc": ["-std=gnu++20", "<!@(<(config) flags)", "<!@(<(config) compilerFlags)", "-w"],
      "ldflags": ["<!@(<(config) linkFlags)"],
      "xcode_settings": {
        "CLANG_CXX_LANGUAGE_STANDARD": "gnu++20",
        "GCC_ENABLE_CPP_EXCEPTIONS": "YES",
        "GCC_ENABLE_CPP_RTTI": "YES",
        "MACOSX_DEPLOYMENT_TARGET": "13.3",
        "OTHER_CPLUSPLUSFLAGS": ["<!@(<(config) flags)"]
      },
      "conditions": [
        ["OS=='win'", {
          # The kernels use the vector extensions of GCC and Clang.
          "msbuild_toolset": "ClangCL",
          "defines!": ["_HAS_EXCEPTIONS=0"],
          "msvs_settings": {
            "VCCLCompilerTool": {
              "ExceptionHandling": 1,
              "RuntimeTypeInfo": "true",
              "AdditionalOptions!": ["-std:c++17"],
              "AdditionalOptions": ["-std:c++20", "/utf-8"]
            }
          }
        }]
      ]
    }
  ]
}
