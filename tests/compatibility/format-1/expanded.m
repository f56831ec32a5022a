function mpc = expanded
% The grid, with 700 MW from bus 2 to bus 3.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  1 3 0 0 0 0 1 1 0 345 1 1.1 0.9;
  2 1 0 0 0 0 1 1 0 345 1 1.1 0.9;
  3 1 0 0 0 0 1 1 0 345 1 1.1 0.9;
];
mpc.branch = [
  1 2 0 0.1 0 800 0 1000 0 0 1 -360 360;
  1 2 0 0.1 0 800 0 1000 0 0 1 -360 360;
  2 3 0 0.1 0 700 0 0 0 0 1 -360 360;
];
