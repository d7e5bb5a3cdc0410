//go:build !purego

#include "textflag.h"

// MERGE folds the slices from SI up to DX into the CX bytes at DI. It keeps 256 bytes
// in registers while it goes through all the slices, and then does the rest by 32.
// AX is the offset, BX the next slice's header and R8 its bytes.
#define MERGE(OP) \
	LEAQ (DX)(DX*2), DX; \
	LEAQ (SI)(DX*8), DX; \
	XORQ AX, AX; \
wide: \
	LEAQ 256(AX), R9; \
	CMPQ R9, CX; \
	JA narrow; \
	VMOVDQU 0(DI)(AX*1), Y0; \
	VMOVDQU 32(DI)(AX*1), Y1; \
	VMOVDQU 64(DI)(AX*1), Y2; \
	VMOVDQU 96(DI)(AX*1), Y3; \
	VMOVDQU 128(DI)(AX*1), Y4; \
	VMOVDQU 160(DI)(AX*1), Y5; \
	VMOVDQU 192(DI)(AX*1), Y6; \
	VMOVDQU 224(DI)(AX*1), Y7; \
	MOVQ SI, BX; \
wideNext: \
	CMPQ BX, DX; \
	JEQ wideStore; \
	MOVQ (BX), R8; \
	ADDQ AX, R8; \
	OP 0(R8), Y0, Y0; \
	OP 32(R8), Y1, Y1; \
	OP 64(R8), Y2, Y2; \
	OP 96(R8), Y3, Y3; \
	OP 128(R8), Y4, Y4; \
	OP 160(R8), Y5, Y5; \
	OP 192(R8), Y6, Y6; \
	OP 224(R8), Y7, Y7; \
	ADDQ $24, BX; \
	JMP wideNext; \
wideStore: \
	VMOVDQU Y0, 0(DI)(AX*1); \
	VMOVDQU Y1, 32(DI)(AX*1); \
	VMOVDQU Y2, 64(DI)(AX*1); \
	VMOVDQU Y3, 96(DI)(AX*1); \
	VMOVDQU Y4, 128(DI)(AX*1); \
	VMOVDQU Y5, 160(DI)(AX*1); \
	VMOVDQU Y6, 192(DI)(AX*1); \
	VMOVDQU Y7, 224(DI)(AX*1); \
	MOVQ R9, AX; \
	JMP wide; \
narrow: \
	CMPQ AX, CX; \
	JAE done; \
	VMOVDQU (DI)(AX*1), Y0; \
	MOVQ SI, BX; \
narrowNext: \
	CMPQ BX, DX; \
	JEQ narrowStore; \
	MOVQ (BX), R8; \
	OP (R8)(AX*1), Y0, Y0; \
	ADDQ $24, BX; \
	JMP narrowNext; \
narrowStore: \
	VMOVDQU Y0, (DI)(AX*1); \
	ADDQ $32, AX; \
	JMP narrow; \
done: \
	VZEROUPPER

// func mergeMaxAVX2(into []byte, others [][]byte)
TEXT ·mergeMaxAVX2(SB), NOSPLIT, $0-48
	MOVQ into_base+0(FP), DI
	MOVQ into_len+8(FP), CX
	MOVQ others_base+24(FP), SI
	MOVQ others_len+32(FP), DX
	MERGE(VPMAXUB)
	RET

// func mergeOrAVX2(into []byte, others [][]byte)
TEXT ·mergeOrAVX2(SB), NOSPLIT, $0-48
	MOVQ into_base+0(FP), DI
	MOVQ into_len+8(FP), CX
	MOVQ others_base+24(FP), SI
	MOVQ others_len+32(FP), DX
	MERGE(VPOR)
	RET
