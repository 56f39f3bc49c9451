% Algorithm 1 as an Octave user would write and save it. It shares no code with the package.
%
%   octave logs_octave.m FOLDER...
%
% Each folder has a setup.mat with A, C (a cell for each node), adj(sender, receiver, step of the
% period), steps, and the number of a bug to plant, or 0.
1;

function [T, blocks] = decompose(A, C)
  T = zeros(rows(A), 0);
  blocks = cell(1, numel(C));
  for i = 1:numel(C)
    first = columns(T) + 1;
    pending = C{i}';
    while ~isempty(pending)
      v = pending(:, 1) / norm(pending(:, 1));
      pending(:, 1) = [];
      v = v - T * (T' * v);
      v = v - T * (T' * v);
      if norm(v) > 1e-8
        T(:, end + 1) = v / norm(v);
        pending(:, end + 1) = A' * T(:, end);
      end
    end
    blocks{i} = first:columns(T);
  end
  T = [T, null(T')] * diag(1 + mod(1:rows(A), 3) / 2);
end

function L = kalman(A, C)
  P = eye(rows(A));
  for turn = 1:3000
    L = A * P * C' / (C * P * C' + eye(rows(C)));
    P = (A - L * C) * P * (A - L * C)' + L * L' + eye(rows(A));
  end
end

function write_logs(folder)
  load(fullfile(folder, 'setup.mat'));
  randn('seed', 1);
  n = rows(A);
  N = numel(C);
  [T, blocks] = decompose(A, C);
  sources = find(~cellfun(@isempty, blocks));
  Az = T \ A * T;
  L = cell(1, N);
  for i = sources
    L{i} = kalman(Az(blocks{i}, blocks{i}), C{i} * T(:, blocks{i}));
  end
  if bug == 2
    Az = 1.001 * Az;
  end

  zhat = zeros(n, N, steps + 1);
  tau = Inf(numel(sources), N, steps + 1);
  for j = 1:numel(sources)
    tau(j, sources(j), :) = 0;
  end
  y = cell(steps, N);
  x = ones(n, 1);
  for k = 1:steps
    for i = 1:N
      y{k, i} = C{i} * x + 0.01 * randn(rows(C{i}), 1);
      z = zhat(:, i, k);
      zhat(:, i, k + 1) = Az * z;
      heard = [i; find(adj(:, i, mod(k - 1, size(adj, 3)) + 1))];
      for j = 1:numel(sources)
        b = blocks{sources(j)};
        if i == sources(j)
          innovation = y{max(k - (bug == 1), 1), i} - C{i} * T * z;
          zhat(b, i, k + 1) += (1 + 0.02 * (bug == 3)) * L{i} * innovation;
          continue
        end
        [age, place] = min(tau(j, heard, k));
        tau(j, i, k + 1) = age + 1 - (bug == 6 && place > 1);
        if place > 1
          mixed = zhat(:, merge(bug == 5, heard(place), i), k);
          mixed(b) = zhat(b, heard(place), k);
          zhat(b, i, k + 1) = merge(bug == 4, mixed(b), Az(b, :) * mixed);
        end
      end
    end
    x = A * x + 0.01 * randn(n, 1);
  end
  save('-v7', fullfile(folder, 'workspace.mat'));

  xhat = cell(steps + 1, N);
  ages = cell(steps + 1, N);
  Y = NaN(steps, N);
  for k = 1:steps + 1
    for i = 1:N
      xhat{k, i} = T * zhat(:, i, k);
      ages{k, i} = tau(:, i, k)';
      if k <= steps && ~isempty(y{k, i})
        Y(k, i) = y{k, i};
      end
    end
  end
  save('-v7', fullfile(folder, 'cells.mat'), 'xhat', 'ages', 'y', 'T', 'L');
  save('-text', fullfile(folder, 'text.mat'), 'zhat', 'tau', 'Y', 'T', 'L');

  file = fopen(fullfile(folder, 'table.csv'), 'w');
  fprintf(file, '%% T = %s\n', mat2str(T, 6));
  for i = sources
    fprintf(file, '%% L%d = %s\n', i, mat2str(L{i}, 6));
  end
  fprintf(file, 'k,node%s%s,y\n', sprintf(',tau%d', 1:numel(sources)), sprintf(',z%d', 1:n));
  for k = 1:steps
    for i = 1:N
      fprintf(file, '%d,%d%s\n', k, i, sprintf(',%g', tau(:, i, k), zhat(:, i, k), Y(k, i)));
    end
  end
  fclose(file);
end

cellfun(@write_logs, argv());
