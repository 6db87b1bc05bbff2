import { render } from 'preact';
import type { PageData } from '../src/page-data.js';
import { App } from './app.js';
import { embeddedText } from './data/blobs.js';
import './styles/base.css';
import './styles/viewer.css';
import './styles/sheets.css';
import './styles/served.css';

const root = document.getElementById('app') as HTMLElement;
root.replaceChildren();
render(<App data={JSON.parse(embeddedText('data')) as PageData} />, root);
