| The application that prints inkproof's pictures on a Macintosh, through the chosen driver.
|
| It is for the 68000 and System 6 or later, and is position-independent. guest.txt holds it
| assembled; after a change here, run tools/assemble-guest.
|
| Its resources, which application.py writes:
|   'inkM' 128        a word: one of the modes below
|   'inkS' 128        a word that counts changes to the default print record. Each is four words:
|                     the device that it is for, or -1; an offset; bits to keep; bits to set.
|   'inkC' 128        if it is there, the driver's part of the Chooser is run before each job.
|   'inkJ' 128, 129.. a job each. A word counts its pages. Each page is a word that counts its
|                     pictures, and for each of those a 'PICT' ID and the rectangle to draw it in.
|
| Toolbox calls keep D3-D7 and A2-A6, so those hold what must last:
|   D7 job number   D6 pages left   D5 pictures left   D4 error
|   A4 place in the job   A3 print record   A2 printing port

        .equ    MODE_SHUT_DOWN, 1       | 0 prints and quits
        .equ    MODE_ASK, 2             | shows the dialogs, and saves the print record
        .equ    FIRST_ID, 128
        .equ    ROM85, 0x28E
        .equ    COLOUR_ROM, 0x3FFF      | the most that ROM85 holds with Color QuickDraw
        .equ    TYPE_MODE, 0x696E6B4D   | 'inkM'
        .equ    TYPE_SETTINGS, 0x696E6B53 | 'inkS'
        .equ    TYPE_CHOOSE, 0x696E6B43 | 'inkC'
        .equ    TYPE_JOB, 0x696E6B4A    | 'inkJ'
        .equ    TYPE_PICTURE, 0x50494354

| Variables, below A5 and below QuickDraw's own.
        .equ    mode, -258
        .equ    resultsFile, -260       | 0 if it could not be opened
        .equ    haveRecord, -262
        .equ    mergeSource, -266       | a second print record's handle
        .equ    block, -346             | 80 bytes for the File Manager
        .equ    record, -466            | 120 bytes: the saved print record
        .equ    status, -492            | 26 bytes for PrPicFile
        .equ    lineEnd, -492           | a line of results is built backwards from here

        .include "toolbox.s"

        .text
start:  toolbox MaxApplZone
        toolbox MoreMasters
        pea     -4(%a5)
        toolbox InitGraf
        toolbox InitFonts
        toolbox InitWindows
        toolbox InitMenus
        toolbox TEInit
        clr.l   -(%sp)
        toolbox InitDialogs
        toolbox InitCursor

        clr.w   mode(%a5)
        move.l  #TYPE_MODE,%d0
        move.w  #FIRST_ID,%d1
        bsr     fetch
        beq.s   1f
        movea.l (%a0),%a0
        move.w  (%a0),mode(%a5)
1:      bsr     open_results
        cmpi.w  #MODE_SHUT_DOWN,mode(%a5)
        bne.s   2f
        bsr     watch
        bsr     note_colour
2:      moveq   #1,%d7
        bsr     prepare
        bne.s   only_result
        cmpi.w  #MODE_ASK,mode(%a5)
        bne.s   print_all
        bsr     ask_for_record
only_result:
        bsr     note_result
        bra.s   finish

print_all:
        bsr     load_record
1:      move.l  #TYPE_JOB,%d0
        move.w  #FIRST_ID-1,%d1
        add.w   %d7,%d1
        bsr     fetch
        beq.s   finish
        movea.l (%a0),%a4
        toolbox HLock
        bsr     print_job
        bsr     note_result
        addq.w  #1,%d7
        bra.s   1b

finish: lea     end_line(%pc),%a1
        moveq   #4,%d1
        bsr     note
        move.w  resultsFile(%a5),%d0
        beq.s   1f
        clr.w   resultsFile(%a5)
        bsr     close_file
1:      cmpi.w  #MODE_SHUT_DOWN,mode(%a5)
        bne.s   2f
        bsr     arm_minivmac
        move.w  #1,-(%sp)               | power off
        toolbox ShutDown
2:      toolbox ExitToShell

| Checks that there is a Printing Manager, and makes room for two print records.
| D4 is the error, and Z is set if there is none.
prepare:
        moveq   #unimpErr,%d4
        move.w  #Unimplemented,%d0
        toolbox GetToolTrapAddress
        movea.l %a0,%a3
        move.w  #PrGlue,%d0
        toolbox GetToolTrapAddress
        cmpa.l  %a0,%a3
        beq.s   1f
        moveq   #memFullErr,%d4
        moveq   #RECORD_SIZE,%d0
        toolbox NewHandleClear
        move.l  %a0,mergeSource(%a5)
        beq.s   1f
        moveq   #RECORD_SIZE,%d0
        toolbox NewHandleClear
        movea.l %a0,%a3
        move.l  %a0,%d0
        beq.s   1f
        moveq   #0,%d4
1:      tst.w   %d4
        rts

| Prints the job at A4. D4 is the error.
print_job:
        printing PrOpen
        bsr     check
        bne.s   close_driver
        bsr     choose
        bsr     fill_record
        bsr     note_paper
        clr.l   -(%sp)
        move.l  %a3,-(%sp)
        clr.l   -(%sp)                  | the driver makes the port
        clr.l   -(%sp)                  | and its buffer
        printing PrOpenDoc
        movea.l (%sp)+,%a2
        move.w  (%a4)+,%d6
1:      bsr     check
        bne.s   2f
        subq.w  #1,%d6
        bmi.s   2f
        bsr.s   print_page
        bra.s   1b
2:      move.l  %a2,-(%sp)
        printing PrCloseDoc             | due even if PrOpenDoc failed
        bsr     check
        bne.s   close_driver
        movea.l (%a3),%a0
        cmpi.b  #1,bJDocLoop(%a0)       | 1 says that the pages are only spooled so far
        bne.s   close_driver
        move.l  %a3,-(%sp)
        clr.l   -(%sp)
        clr.l   -(%sp)
        clr.l   -(%sp)
        pea     status(%a5)
        printing PrPicFile
        bsr     check
close_driver:
        printing PrClose                | this may clear the error, so D4 is taken before
        rts

print_page:
        move.l  %a2,-(%sp)
        clr.l   -(%sp)
        printing PrOpenPage
        move.w  (%a4)+,%d5
1:      bsr     check
        bne.s   3f
        subq.w  #1,%d5
        bmi.s   3f
        move.l  #TYPE_PICTURE,%d0
        move.w  (%a4)+,%d1
        bsr     fetch
        beq.s   2f
        move.l  %a0,-(%sp)              | for ReleaseResource
        move.l  %a0,-(%sp)
        move.l  %a4,-(%sp)
        addq.l  #8,%a4
        toolbox DrawPicture
        toolbox ReleaseResource
        bra.s   1b
2:      move.w  #resNotFound,-(%sp)
        printing PrSetError
3:      move.l  %a2,-(%sp)
        printing PrClosePage            | due even if PrOpenPage failed
        rts

| D4 is the driver's error, and Z is set if there is none.
check:  clr.w   -(%sp)
        printing PrError
        move.w  (%sp)+,%d4
        rts

| Fills the print record with the driver's defaults, or from the one that was saved.
fill_record:
        tst.w   haveRecord(%a5)
        bne.s   1f
        move.l  %a3,-(%sp)
        printing PrintDefault
        bsr.s   apply_settings
        asking  PrValidate              | which works the page and the resolution out from them
        bra.s   2f
1:      movea.l %a3,%a1
        bsr     copy_record
        movea.l mergeSource(%a5),%a1
        bsr     copy_record
        asking  PrValidate              | which may put the job's settings back to defaults
        move.l  mergeSource(%a5),-(%sp)
        move.l  %a3,-(%sp)
        printing PrJobMerge
2:      movea.l (%a3),%a0
        move.l  #0x10000+9999,iFstPage(%a0)     | from page 1 to page 9999
        rts

apply_settings:
        move.l  #TYPE_SETTINGS,%d0
        move.w  #FIRST_ID,%d1
        bsr     fetch
        beq.s   3f
        movea.l (%a0),%a0
        movea.l (%a3),%a1
        move.w  (%a0)+,%d5
        bra.s   2f
1:      movem.w (%a0)+,%d0-%d3
        cmp.b   bDev(%a1),%d0
        beq.s   4f
        tst.w   %d0
        bpl.s   2f
4:      and.w   %d2,0(%a1,%d1.w)
        or.w    %d3,0(%a1,%d1.w)
2:      dbra    %d5,1b
3:      rts

| Writes the paper's width and height, and the units an inch of each, as in "paper 612 792 72 72".
note_paper:
        cmpi.w  #MODE_SHUT_DOWN,mode(%a5)
        bne.s   2f
        lea     paper_word(%pc),%a1
        moveq   #5,%d1
        bsr     note
        movea.l (%a3),%a0
        move.w  iVRes(%a0),-(%sp)
        move.w  iHRes(%a0),-(%sp)
        movem.w rPaper(%a0),%d0-%d3     | top, left, bottom, right
        sub.w   %d0,%d2
        sub.w   %d1,%d3
        move.w  %d2,-(%sp)
        move.w  %d3,-(%sp)
        moveq   #4-1,%d5
1:      move.w  (%sp)+,%d0
        bsr     note_number
        dbra    %d5,1b
        bra     note_line_end
2:      rts

| Writes "colour 1" if the ROM has Color QuickDraw, and otherwise "colour 0".
note_colour:
        lea     colour_word(%pc),%a1
        moveq   #6,%d1
        bsr     note
        moveq   #0,%d0
        cmpi.w  #COLOUR_ROM,ROM85.w
        bhi.s   1f
        moveq   #1,%d0
1:      bsr     note_number
        bra     note_line_end

| Copies the saved record into the handle A1.
copy_record:
        lea     record(%a5),%a0
        movea.l (%a1),%a1
copy_record_bytes:
        moveq   #RECORD_SIZE/4-1,%d0
1:      move.l  (%a0)+,(%a1)+
        dbra    %d0,1b
        rts

| Shows Page Setup and Print, and saves the answers. D4 is the error.
ask_for_record:
        printing PrOpen
        bsr     check
        bne     close_driver
        move.l  %a3,-(%sp)
        printing PrintDefault
        move.w  #iPrAbort,%d4
        asking  PrStlDialog
        beq     close_driver
        asking  PrJobDialog
        beq     close_driver
        movea.l (%a3),%a0
        lea     record(%a5),%a1
        bsr.s   copy_record_bytes
        lea     record_name(%pc),%a1
        bsr.s   rewrite_file
        move.w  %d0,%d4
        bne     close_driver
        bsr.s   aim_at_record
        toolbox Write
        move.w  %d0,%d4
        move.w  %d3,%d0
        bsr     close_file
        bra     close_driver

load_record:
        clr.w   haveRecord(%a5)
        lea     record_name(%pc),%a1
        moveq   #1,%d1                  | to read
        bsr.s   open_file
        bne.s   1f
        bsr.s   aim_at_record
        toolbox Read
        tst.w   %d0                     | a file that is too short is an error too
        seq     haveRecord(%a5)
        move.w  %d3,%d0
        bra     close_file
1:      rts

aim_at_record:
        lea     record(%a5),%a1
        moveq   #RECORD_SIZE,%d1
| Makes A0 the block that moves D1 bytes at A1 to or from the file D3.
aim:    bsr     clear_block
        move.w  %d3,ioRefNum(%a0)
        move.l  %a1,ioBuffer(%a0)
        move.l  %d1,ioReqCount(%a0)
        rts

| Opens the file named at A1, beside the application, with the permission D1.
| D3 is the file. D0 is the error, and Z is set if there is none.
open_file:
        bsr     clear_block
        move.l  %a1,ioNamePtr(%a0)
        move.b  %d1,ioPermssn(%a0)
        toolbox Open
        move.w  block+ioRefNum(%a5),%d3
        tst.w   %d0
        rts

| As open_file, for writing. The file is made if it is missing, and emptied.
rewrite_file:
        move.l  %a1,-(%sp)
        bsr     clear_block
        move.l  %a1,ioNamePtr(%a0)
        toolbox Create                  | if this fails for a reason that matters, so does Open
        movea.l (%sp)+,%a1
        moveq   #3,%d1
        bsr.s   open_file
        bne.s   1f
        bsr     clear_block
        move.w  %d3,ioRefNum(%a0)
        toolbox SetEOF
        moveq   #0,%d0
1:      rts

| A locked disk has no results, and prints all the same.
open_results:
        clr.w   resultsFile(%a5)
        lea     results_name(%pc),%a1
        bsr.s   rewrite_file
        bne.s   1f
        move.w  %d3,resultsFile(%a5)
        lea     start_line(%pc),%a1
        moveq   #6,%d1
        bra.s   note
1:      rts

| Writes the job's number and its error as a line, such as "2 -4101".
note_result:
        lea     lineEnd(%a5),%a1
        move.b  #13,-(%a1)
        move.w  %d4,%d0
        bsr.s   put_number
        move.b  #32,-(%a1)
        move.w  %d7,%d0
        bsr.s   put_number
note_built:
        lea     lineEnd(%a5),%a0
        move.l  %a0,%d1
        sub.l   %a1,%d1
| Adds D1 bytes at A1 to the results, and flushes them so that a later hang cannot lose them.
note:   move.w  resultsFile(%a5),%d3
        beq.s   1f
        bsr     aim
        toolbox Write
        bra.s   flush
1:      rts

| Adds a space and the signed word D0 to the results.
note_number:
        lea     lineEnd(%a5),%a1
        bsr.s   put_number
        move.b  #32,-(%a1)
        bra.s   note_built

note_line_end:
        lea     end_line+3(%pc),%a1
        moveq   #1,%d1
        bra.s   note

| Closes the file D0.
close_file:
        bsr.s   clear_block
        move.w  %d0,ioRefNum(%a0)
        toolbox Close
flush:  bsr.s   clear_block
        toolbox FlushVol
        rts

| Puts the signed word D0 in decimal before A1, and moves A1 back to its start.
put_number:
        ext.l   %d0
        move.l  %d0,%d1
        bpl.s   1f
        neg.l   %d0
1:      divu    #10,%d0
        swap    %d0
        addi.b  #48,%d0
        move.b  %d0,-(%a1)
        clr.w   %d0
        swap    %d0
        bne.s   1b
        tst.l   %d1
        bpl.s   2f
        move.b  #45,-(%a1)
2:      rts

| Makes A0 an empty block for the File Manager. It changes only A0 and D2.
clear_block:
        lea     block+80(%a5),%a0
        moveq   #80/4-1,%d2
1:      clr.l   -(%a0)
        dbra    %d2,1b
        rts

| A0 is our own resource of type D0 and ID D1, and Z is set if there is none.
| An open driver has made its own file current, and expects to find it so again.
fetch:  clr.w   -(%sp)                  | the current file, for the second UseResFile
        clr.l   -(%sp)
        move.l  %d0,-(%sp)
        move.w  %d1,-(%sp)
        clr.w   -(%sp)
        toolbox CurResFile
        move.w  (%sp)+,10(%sp)
        move.w  CurApRefNum.w,-(%sp)
        toolbox UseResFile
        toolbox Get1Resource
        move.l  (%sp)+,%d3
        toolbox UseResFile
        movea.l %d3,%a0
        tst.l   %d3
        rts

        .include "minivmac.s"
        .include "watch.s"
        .include "chooser.s"

start_line:
        .ascii  "start\r"
end_line:
        .ascii  "end\r"
paper_word:
        .ascii  "paper"
colour_word:
        .ascii  "colour"
results_name:
        .byte   16
        .ascii  "inkproof results"
record_name:
        .byte   15
        .ascii  "inkproof record"
        .balign 2,0
