// The pages work without this script. The build bundles it into one file, `hinad.js`.
import { runAntenna } from './antenna.js';
import { runPlanet } from './planet.js';
import { keepRelativeTimesCurrent } from './times.js';

const list = document.querySelector('[data-list]');
if (list) {
  keepRelativeTimesCurrent();
  (list.dataset.list === 'antenna' ? runAntenna : runPlanet)(list);
}
