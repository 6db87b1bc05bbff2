// Turns an expression into a function. A condition is 1, 0, or NaN where an empty cell leaves it open.
import { suggest, UserError, type Cell } from '@mbptrack/core';
import type { Expression } from './parse.js';

export interface Term<Subject> {
  readonly kind: 'number' | 'text' | 'condition';
  valueOf(subject: Subject): Cell;
}

export interface Columns<Subject> {
  readonly names: readonly string[];
  find(name: string): Term<Subject> | undefined;
  /** Told of each text that a column is compared with. */
  compared(name: string, text: string): void;
}

type Apply = (a: number, b: number) => number;

const ARITHMETIC = new Map<string, Apply>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['/', (a, b) => a / b],
  ['^', (a, b) => a ** b],
  ['hypot()', (a, b) => Math.hypot(a, b)],
  ['abs()', Math.abs],
  ['sqrt()', Math.sqrt],
  ['log10()', Math.log10],
]);
const LOGIC = new Map<string, Apply>([
  ['and', (a, b) => (a === 0 || b === 0 ? 0 : a * b)],
  ['or', (a, b) => (a === 1 || b === 1 ? 1 : a + b)],
  ['not', (a) => 1 - a],
]);
const COMPARISONS = new Map<string, (a: Cell, b: Cell) => boolean>([
  ['<', (a, b) => a < b],
  ['<=', (a, b) => a <= b],
  ['>', (a, b) => a > b],
  ['>=', (a, b) => a >= b],
  ['==', (a, b) => a === b],
  ['!=', (a, b) => a !== b],
]);
const FLAGS = new Map([
  ['true', 1],
  ['false', 0],
]);

const isNamed = (expression: Expression): expression is Expression & { value: string } =>
  expression.type === 'name' || expression.type === 'text';
const describe = (expression: Expression): string =>
  expression.type === 'operation' ? `the result of ${expression.operator}` : `"${expression.value}"`;

export class Compiler<Subject> {
  constructor(private readonly columns: Columns<Subject>) {}

  /** A column alone holds where it is not 0, as in `not edge`. */
  condition(expression: Expression): (subject: Subject) => number {
    const { kind, valueOf } = this.term(expression);
    if (kind === 'condition') return valueOf as (subject: Subject) => number;
    if (kind === 'text' || expression.type !== 'name')
      throw new UserError(
        `${describe(expression)} is not a condition. Compare it with something, as in x > 100.`,
      );
    return (subject) => Math.abs(Math.sign(valueOf(subject) as number));
  }

  private term(expression: Expression): Term<Subject> {
    if (expression.type === 'operation') return this.operation(expression.operator, expression.operands);
    const { type, value } = expression;
    if (type !== 'name') return { kind: type, valueOf: () => value };
    const flag = FLAGS.get(value.toLowerCase());
    const term =
      this.columns.find(value) ?? (flag !== undefined && { kind: 'number' as const, valueOf: () => flag });
    if (term) return term;
    throw new UserError(`the run has no column "${value}". ${suggest(value, this.columns.names)}`);
  }

  private operation(operator: string, operands: readonly Expression[]): Term<Subject> {
    if (COMPARISONS.has(operator)) return this.comparison(operator, operands[0], operands[1]);
    if (operator === 'in') {
      const options = operands.slice(1).map((option) => this.comparison('==', operands[0], option).valueOf);
      const either = LOGIC.get('or') as Apply;
      return {
        kind: 'condition',
        valueOf: (it) => options.reduce((any, holds) => either(any, holds(it) as number), 0),
      };
    }
    const apply = LOGIC.get(operator) ?? ARITHMETIC.get(operator);
    if (!apply) {
      const functions = [...ARITHMETIC.keys()].filter((name) => name.endsWith('()'));
      throw new UserError(`there is no function ${operator}. Use one of: ${functions.join(', ')}.`);
    }
    if (operands.length !== apply.length)
      throw new UserError(`${operator} takes ${apply.length === 1 ? 'one value' : 'two values'}.`);
    const isLogic = LOGIC.has(operator);
    const [a, b = (): number => NaN] = operands.map((operand) =>
      isLogic ? this.condition(operand) : this.number(operand),
    );
    return { kind: isLogic ? 'condition' : 'number', valueOf: (subject) => apply(a(subject), b(subject)) };
  }

  private number(expression: Expression): (subject: Subject) => number {
    const { kind, valueOf } = this.term(expression);
    if (kind === 'text') throw new UserError(`${describe(expression)} is text, and a number is needed.`);
    return valueOf as (subject: Subject) => number;
  }

  private comparison(operator: string, left: Expression, right: Expression): Term<Subject> {
    const [a, b] = [this.side(left, right), this.side(right, left)];
    if ((a.kind === 'text') !== (b.kind === 'text'))
      throw new UserError(`of ${describe(left)} and ${describe(right)}, one is text and the other a number.`);
    const holds = COMPARISONS.get(operator) as (a: Cell, b: Cell) => boolean;
    return {
      kind: 'condition',
      valueOf(subject) {
        const [first, second] = [a.valueOf(subject), b.valueOf(subject)];
        return Number.isNaN(first) || Number.isNaN(second) ? NaN : Number(holds(first, second));
      },
    };
  }

  /** Beside a column of text, a word needs no quotes, which a shell would take. */
  private side(own: Expression, other: Expression): Term<Subject> {
    const isText = (it: Expression): boolean =>
      it.type === 'name' && this.columns.find(it.value)?.kind === 'text';
    if (!isNamed(own) || !isNamed(other) || !isText(other) || isText(own)) return this.term(own);
    this.columns.compared(other.value, own.value);
    return { kind: 'text', valueOf: () => own.value };
  }
}
