| LaserWriter 8 gives PrError -39 until the Chooser has had it read a printer description. So the
| driver's package is asked, as the Chooser asks it, which of an empty list of printers is selected.
| The list is of another zone, or the package would go on to change buttons that are not there.
| The driver must be open.
choose: move.l  #TYPE_CHOOSE,%d0
        move.w  #FIRST_ID,%d1
        bsr     fetch
        beq.s   1f
        clr.l   -(%sp)
        move.l  #TYPE_PACKAGE,-(%sp)
        move.w  #PACKAGE_ID,-(%sp)
        toolbox Get1Resource
        move.l  (%sp)+,%d0
        beq.s   1f
        movea.l %d0,%a2
        movea.l %a2,%a0
        toolbox HLock
        moveq   #LIST_SIZE,%d0
        toolbox NewHandleClear
        move.l  %a0,%d0
        beq.s   1f
        movea.l (%a0),%a1
        move.w  #LIST_COLUMNS,dataBoundsRight(%a1)
        clr.w   -(%sp)
        move.w  #getSelMsg,-(%sp)
        move.w  #chooserID,-(%sp)
        clr.l   -(%sp)                  | no printer's name
        pea     other_zone(%pc)
        move.l  %a0,-(%sp)
        clr.l   -(%sp)
        movea.l (%a2),%a0
        jsr     (%a0)
        addq.l  #2,%sp                  | an error here comes again from PrOpenDoc
        printing PrClose                | the package expects a driver that is not in use
        printing PrOpen
1:      rts

other_zone:                             | only the length is compared with that of ours, "*"
        .byte   5
        .ascii  "other"
