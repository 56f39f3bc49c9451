% Algorithm 1 in Octave or MATLAB on the example "satellite", written to a log with its own design.
%
%   octave write_log.m
%   verified-dso examples satellite > satellite.toml
%   verified-dso check --scenario satellite.toml --log satellite.mat

A = blkdiag([0.998 0.067; -0.067 0.998], [0.998 0.153; -0.153 0.998]);
C = {[1 0 0 0], [], [0 0 1 0], []};  % north, east, south, west: the scenario's order
link = [4 1; 3 4; 2 3; 1 2];         % sender and receiver at steps 0, 1, 2, 3, and again
sources = [1 3];
blocks = {1:2, 3:4};
steps = 80;

% Any T will do that makes (T\A*T, C*T) block lower triangular, with x = T z.
T = [0.6 0.8 0 0; -0.8 0.6 0 0; 0.1 0 1 0; 0 0.3 0 2];
Az = T \ A * T;
gains = cell(1, 2);
for j = 1:2  % deadbeat gains, by Ackermann's formula
  Ajj = Az(blocks{j}, blocks{j});
  Cjj = C{sources(j)} * T(:, blocks{j});
  gains{j} = Ajj^2 * ([Cjj; Cjj * Ajj] \ [0; 1]);
end

% The log: step k, from 0, is in row k + 1. Then comes the node, then the entry.
estimate = zeros(steps + 1, 4, 4);
ages = Inf(steps + 1, 4, 2);         % Inf is omega
y = NaN(steps, 4);
for j = 1:2
  ages(1, sources(j), j) = 0;
end

x = ones(4, 1);
for row = 1:steps
  up = link(mod(row - 1, 4) + 1, :);
  for node = 1:4
    own = squeeze(estimate(row, node, :));
    for j = 1:2
      block = blocks{j};
      if node == sources(j)
        y(row, node) = C{node} * x;
        innovation = y(row, node) - C{node} * T * own;
        estimate(row + 1, node, block) = Az(block, :) * own + gains{j} * innovation;
        ages(row + 1, node, j) = 0;
      else
        best = node;
        if node == up(2) && ages(row, up(1), j) < ages(row, node, j)
          best = up(1);
        end
        mixed = own;                 % the coupling terms take the node's own estimates
        mixed(block) = estimate(row, best, block);
        estimate(row + 1, node, block) = Az(block, :) * mixed;
        ages(row + 1, node, j) = ages(row, best, j) + 1;
      end
    end
  end
  x = A * x;
end

xhat = reshape(reshape(estimate, [], 4) * T', size(estimate));  % what a controller would use
L_north = gains{1};
L_south = gains{2};
save('-v7', 'satellite.mat', 'estimate', 'xhat', 'ages', 'y', 'T', 'L_north', 'L_south');
