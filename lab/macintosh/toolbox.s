| The Macintosh's own numbers, under Apple's names, and how its routines are called.

        .equ    CurApRefNum, 0x900
        .equ    SonyVars, 0x134
        .equ    DSDrawProc, 0x334
        .equ    DSErrCode, 0xAF0
        .equ    DAStrings, 0xAA0
        .equ    BusErrorVector, 8
        .equ    VECTORS, 5              | bus, address, illegal instruction, zero divide, CHK
        .equ    SAVED, 15*4             | the bytes of D0 to A6

        .equ    windowKind, 108
        .equ    dialogKind, 2
        .equ    items, 156
        .equ    itemType, 12
        .equ    itemLength, 13
        .equ    statText, 8

        .equ    RECORD_SIZE, 120
        .equ    iVRes, 4
        .equ    iHRes, 6
        .equ    rPaper, 16
        .equ    bDev, 24
        .equ    iFstPage, 62
        .equ    bJDocLoop, 68

        .equ    TYPE_PACKAGE, 0x5041434B | 'PACK'
        .equ    PACKAGE_ID, -4096
        .equ    LIST_SIZE, 88
        .equ    dataBoundsRight, 78
        .equ    LIST_COLUMNS, 16        | enough that the package adds none, for which it has no cells
        .equ    chooserID, 1
        .equ    getSelMsg, 14

        .equ    ioNamePtr, 18
        .equ    ioRefNum, 24
        .equ    ioPermssn, 27
        .equ    ioBuffer, 32
        .equ    ioReqCount, 36

        .equ    unimpErr, -4
        .equ    memFullErr, -108
        .equ    resNotFound, -192
        .equ    iPrAbort, 128

        .equ    Open, 0xA000
        .equ    Close, 0xA001
        .equ    Read, 0xA002
        .equ    Write, 0xA003
        .equ    Create, 0xA008
        .equ    SetEOF, 0xA012
        .equ    FlushVol, 0xA013
        .equ    GetHandleSize, 0xA025
        .equ    HLock, 0xA029
        .equ    MoreMasters, 0xA036
        .equ    MaxApplZone, 0xA063
        .equ    NewHandleClear, 0xA322
        .equ    SetToolTrapAddress, 0xA647
        .equ    GetToolTrapAddress, 0xA746
        .equ    Get1Resource, 0xA81F
        .equ    InitCursor, 0xA850
        .equ    InitGraf, 0xA86E
        .equ    ShutDown, 0xA895
        .equ    Unimplemented, 0xA89F
        .equ    DrawPicture, 0xA8F6
        .equ    PrGlue, 0xA8FD
        .equ    InitFonts, 0xA8FE
        .equ    InitWindows, 0xA912
        .equ    FrontWindow, 0xA924
        .equ    InitMenus, 0xA930
        .equ    InitDialogs, 0xA97B
        .equ    ModalDialog, 0xA991
        .equ    CurResFile, 0xA994
        .equ    UseResFile, 0xA998
        .equ    ReleaseResource, 0xA9A3
        .equ    SysError, 0xA9C9
        .equ    TEInit, 0xA9CC
        .equ    ExitToShell, 0xA9F4

        .equ    PrOpenDoc, 0x04000C00
        .equ    PrCloseDoc, 0x08000484
        .equ    PrOpenPage, 0x10000808
        .equ    PrClosePage, 0x1800040C
        .equ    PrintDefault, 0x20040480
        .equ    PrStlDialog, 0x2A040484
        .equ    PrJobDialog, 0x32040488
        .equ    PrValidate, 0x52040498
        .equ    PrJobMerge, 0x5804089C
        .equ    PrPicFile, 0x60051480
        .equ    PrError, 0xBA000000
        .equ    PrSetError, 0xC0000200
        .equ    PrOpen, 0xC8000000
        .equ    PrClose, 0xD0000000

        .macro  toolbox name
        .short  \name
        .endm

        .macro  printing selector
        move.l  #\selector,-(%sp)
        toolbox PrGlue
        .endm

| Calls a routine that takes the print record and answers yes or no. Z is set for no.
        .macro  asking selector
        clr.w   -(%sp)
        move.l  %a3,-(%sp)
        printing \selector
        tst.b   (%sp)+                  | a byte comes off the stack as a word
        .endm
