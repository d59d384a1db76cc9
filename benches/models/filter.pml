/* filter.borneo. Each atomic sequence has one read or write of a global, and the local work after it. */

byte level[N], victim[N], inside;

#define NEXT_OTHER k = (k + 1 == _pid -> k + 2 : k + 1)

active [N] proctype visit() {
  byte stage = 1, k;
  do
  :: atomic { stage < N -> level[_pid] = stage };
     atomic { victim[stage] = _pid; k = (_pid == 0 -> 1 : 0) };
     do
#ifdef ATOMIC_STATEMENTS
     :: atomic { k < N && level[k] >= stage && victim[stage] == _pid }
     :: atomic { k < N && (level[k] < stage || victim[stage] != _pid) -> NEXT_OTHER; if :: k >= N -> k = 0; stage++; break :: else fi }
#else
     :: atomic { level[k] < stage -> NEXT_OTHER; if :: k >= N -> k = 0; stage++; break :: else fi }
     :: level[k] >= stage ->
        if
        :: victim[stage] == _pid
        :: atomic { victim[stage] != _pid -> NEXT_OTHER; if :: k >= N -> k = 0; stage++; break :: else fi }
        fi
#endif
     od
  :: atomic { stage == N -> inside++; assert(inside == 1) };
     inside--;
     atomic { level[_pid] = 0; stage = 1 }
  od
}
