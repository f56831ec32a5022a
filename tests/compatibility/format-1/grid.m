function mpc = grid
% Bus 1 to bus 2 carries 1,000 MW after the loss of either circuit. Bus 2 to bus 3 carries 600 MW.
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
  2 3 0 0.1 0 600 0 0 0 0 1 -360 360;
];
