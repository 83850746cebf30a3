| A Mac Plus cannot switch itself off, so Mini vMac is asked to quit at the last eject.
| Its disk driver's variables carry a signature. Basilisk II keeps an odd number in their place.
arm_minivmac:
        move.l  SonyVars.w,%d0
        ble.s   1f
        btst    #0,%d0
        bne.s   1f
        movea.l %d0,%a1
        cmpi.l  #0x841339E2,16(%a1)
        bne.s   1f
        bsr.s   clear_block
        move.w  #0x5B17,(%a0)
        move.w  26(%a1),2(%a0)          | the disk extension
        move.w  #8,4(%a0)               | quit on eject
        movea.l 20(%a1),%a1
        move.l  %a0,(%a1)
1:      rts
