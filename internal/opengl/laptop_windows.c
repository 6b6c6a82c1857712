//go:build cgo && !nogpu

// A laptop's drivers give a program the integrated graphics, unless they find these among its exports.
__declspec(dllexport) __declspec(selectany) unsigned long NvOptimusEnablement = 1;
__declspec(dllexport) __declspec(selectany) unsigned long AmdPowerXpressRequestHighPerformance = 1;
