import { definePlugin } from '@mbptrack/core/plugin';
import { abundance } from './abundance.js';
import { area } from './area.js';
import { diameter } from './diameter.js';
import { diffusion } from './diffusion.js';
import { events } from './events.js';
import { lifetime } from './lifetime.js';
import { links } from './links.js';
import { speed } from './speed.js';

/** Every run gets all of these, in this order. */
export const analyzersPlugin = definePlugin({
  analyzers: [abundance, diameter, area, speed, lifetime, diffusion, events, links],
});
