# Uses each instruction of format 2. Prints 42, and then fails.
.var go 0
PUSH 6
SPAWN times_seven
STMT
PUSH 1
SET 0
JOIN
PRINT
FAIL
.proc times_seven
.param n
ATOMIC
GET 0
AWAIT -3
COMMIT
GETL 0
PUSH 7
MUL
RET
