/* Which of the kernels' instruction sets this processor and its operating system can run, and the build's version. */
#include <Python.h>

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "cpu", NULL, -1, NULL};

PyMODINIT_FUNC PyInit_cpu(void) {
    int avx2 = 0, avx512 = 0;
#if defined(__x86_64__) && defined(__GNUC__)
    __builtin_cpu_init();
    avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    avx512 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
             __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
#endif
    PyObject *module = PyModule_Create(&definition);
    if (module == NULL) return NULL;
    if (PyModule_AddIntConstant(module, "generic", 1) < 0 || PyModule_AddIntConstant(module, "avx2", avx2) < 0 ||
        PyModule_AddIntConstant(module, "avx512", avx512) < 0 ||
        PyModule_AddStringConstant(module, "version", RUPDIR_VERSION) < 0) {
        Py_DECREF(module);
        return NULL;
    }
    return module;
}
