// Wine 8 lacks bcryptprimitives.dll, from which Go takes random bytes as it starts.
#include <windows.h>

BOOLEAN NTAPI SystemFunction036(PVOID bytes, ULONG count); // RtlGenRandom

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) { return SystemFunction036(bytes, count); }
