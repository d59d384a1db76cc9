/* philosophers.borneo */

bit fork[N];

#define IS_ODD_ONE (LEFT_HANDED && _pid == N - 1)
#define FIRST (IS_ODD_ONE -> 0 : _pid)
#define SECOND (IS_ODD_ONE -> _pid : (_pid + 1) % N)

active [N] proctype dine() {
  do
  :: d_step { fork[FIRST] == 0 -> fork[FIRST] = 1 };
     d_step { fork[SECOND] == 0 -> fork[SECOND] = 1 };
     fork[FIRST] = 0;
     fork[SECOND] = 0
  od
}
