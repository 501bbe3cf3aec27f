// The pages are whole without this script. The build makes one file of it, `hinad.js`.
import { runAntenna } from './antenna.js';
import { runPlanet } from './planet.js';
import { keepTellingTimes } from './times.js';

const list = document.querySelector('[data-list]');
if (list) {
  keepTellingTimes();
  (list.dataset.list === 'antenna' ? runAntenna : runPlanet)(list);
}
