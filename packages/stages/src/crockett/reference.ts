export const REFERENCE = 'Crockett, Jess, Mathioudakis & Keenan (2009)';
