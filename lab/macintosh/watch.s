| Nobody sits at an emulator, so whatever would wait for a click is first written in the results.
| Each hook leaves every register as it found it, and goes on to the routine that it replaced.

| Puts our routine in place of a Toolbox trap's, whose address is kept at `old`.
        .macro  hook_trap trap, ours, old
        move.w  #\trap,%d0
        toolbox GetToolTrapAddress
        lea     \old(%pc),%a1
        move.l  %a0,(%a1)
        lea     \ours(%pc),%a0
        move.w  #\trap,%d0
        toolbox SetToolTrapAddress
        .endm

watch:  lea     our_a5(%pc),%a0
        move.l  %a5,(%a0)
        hook_trap ModalDialog, on_dialog, old_dialog
        hook_trap SysError, on_system_error, old_system_error
        lea     old_bomb(%pc),%a0
        move.l  DSDrawProc.w,(%a0)
        lea     on_bomb(%pc),%a0
        move.l  %a0,DSDrawProc.w
        lea     BusErrorVector.w,%a1
        lea     on_exception(%pc),%a0
        lea     old_vectors(%pc),%a2
        moveq   #VECTORS-1,%d0
1:      move.l  (%a1),(%a2)+
        move.l  %a0,(%a1)+
        addq.l  #2,%a0
        dbra    %d0,1b
        rts

| The processor's exceptions do not pass through SysError. Their IDs are those of the bomb.
on_exception:
        .rept   VECTORS
        bsr.s   1f
        .endr
        nop                             | a short branch cannot go to the very next word
1:      movem.l %d0-%d7/%a0-%a6,-(%sp)
        move.l  SAVED(%sp),%d4          | where the branch came from says which one it was
        lea     on_exception(%pc),%a0
        sub.l   %a0,%d4
        move.w  %d4,%d0
        add.w   %d0,%d0
        lea     old_vectors-4(%pc),%a0
        move.l  0(%a0,%d0.w),SAVED(%sp)
        lsr.w   #1,%d4
        bra.s   note_system_error

| Nor do the ROM's own errors, but it lets us draw the bomb's box. Its text then has no frame.
on_bomb:
        move.l  old_bomb(%pc),-(%sp)
        bne.s   1f
        addq.l  #4,%sp
1:      movem.l %d0-%d7/%a0-%a6,-(%sp)
        move.w  DSErrCode.w,%d4
        bra.s   note_system_error

on_system_error:
        move.l  old_system_error(%pc),-(%sp)
        movem.l %d0-%d7/%a0-%a6,-(%sp)
        move.w  %d0,%d4
note_system_error:
        movea.l our_a5(%pc),%a5
        lea     error_word(%pc),%a1
        moveq   #12,%d1
        bsr     note
        move.w  %d4,%d0
        bsr     note_number
        bra     end_note

| Writes "alert ", the four texts that stand for ^0 to ^3, and the dialog's own, each with a NUL.
on_dialog:
        move.l  old_dialog(%pc),-(%sp)
        movem.l %d0-%d7/%a0-%a6,-(%sp)
        movea.l our_a5(%pc),%a5
        lea     alert_word(%pc),%a1
        moveq   #6,%d1
        bsr     note
        lea     DAStrings.w,%a3
        moveq   #4-1,%d5
1:      moveq   #0,%d1
        lea     nul(%pc),%a1
        move.l  (%a3)+,%d0
        beq.s   2f
        movea.l %d0,%a1
        movea.l (%a1),%a1
        move.b  (%a1)+,%d1
2:      bsr.s   note_text
        dbra    %d5,1b
        clr.l   -(%sp)
        toolbox FrontWindow
        move.l  (%sp)+,%d0
        beq.s   end_note
        movea.l %d0,%a3
        cmpi.w  #dialogKind,windowKind(%a3)
        bne.s   end_note
        movea.l items(%a3),%a3
        movea.l (%a3),%a3
        move.w  (%a3)+,%d5              | one less than the number of items
        bmi.s   end_note
3:      moveq   #0x7F,%d0
        and.b   itemType(%a3),%d0
        cmpi.b  #statText,%d0
        bne.s   4f
        movea.l (%a3),%a2
        movea.l %a2,%a0
        toolbox GetHandleSize
        move.l  %d0,%d1
        bmi.s   4f
        movea.l (%a2),%a1
        bsr.s   note_text
4:      moveq   #0,%d0
        move.b  itemLength(%a3),%d0
        addq.w  #1,%d0
        bclr    #0,%d0
        lea     itemLength+1(%a3,%d0.w),%a3
        dbra    %d5,3b
end_note:
        bsr     note_line_end
        bsr     note_line_end           | Mini vMac keeps its latest write to itself until the next
        movem.l (%sp)+,%d0-%d7/%a0-%a6
        rts

note_text:
        bsr     note
        lea     nul(%pc),%a1
        moveq   #1,%d1
        bra     note

our_a5: .long   0
old_dialog:
        .long   0
old_system_error:
        .long   0
old_bomb:
        .long   0
old_vectors:
        .fill   VECTORS,4,0
error_word:
        .ascii  "system error"
alert_word:
        .ascii  "alert "
nul:    .byte   0
        .balign 2,0
