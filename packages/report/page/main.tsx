import { render } from 'preact';
import './page.css';

render(<h1>{document.title}</h1>, document.body);
