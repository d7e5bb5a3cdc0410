//go:build !purego

#include "textflag.h"

// EDGE adds x at the source of edge CX to y at its target.
#define EDGE \
	MOVWLZX 2(R8)(CX*4), AX; \
	MOVWLZX (R8)(CX*4), BX; \
	MOVSD (DI)(BX*8), X0; \
	ADDSD (SI)(AX*8), X0; \
	MOVSD X0, (DI)(BX*8); \
	INCQ CX

// func addEdges(edges []uint32, x, y []float64)
TEXT ·addEdges(SB), NOSPLIT, $0-72
	MOVQ edges_base+0(FP), R8
	MOVQ edges_len+8(FP), DX
	MOVQ x_base+24(FP), SI
	MOVQ y_base+48(FP), DI
	XORQ CX, CX
	LEAQ -260(DX), R10
	JMP  earlyTest

early:
	MOVWLZX    1026(R8)(CX*4), AX
	PREFETCHT0 (SI)(AX*8)
	PREFETCHT0 4096(R8)(CX*4)
	EDGE
	EDGE

earlyTest:
	CMPQ CX, R10
	JLT  early
	JMP  lateTest

late:
	EDGE

lateTest:
	CMPQ CX, DX
	JLT  late
	RET
