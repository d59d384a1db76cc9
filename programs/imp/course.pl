% A course file, with a program in each of the two forms.
% expect: == cube ==
% expect: 343
% expect: == absolute ==
% expect: 12

:- op(100, xf, {}).

defpg(cube, {n = 7; n = n * n * n}, n).

absolute :- program({x = -12; if(x =< 0, x = 0 - x, skip)}, x).
