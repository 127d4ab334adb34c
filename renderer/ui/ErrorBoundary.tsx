import { Component, type ReactNode } from 'react';
import { Button } from './Button.tsx';
import { messageOf } from './format.ts';
import { Notice } from './Notice.tsx';

export class ErrorBoundary extends Component<{ children: ReactNode }, { message?: string }> {
  override state: { message?: string } = {};

  static getDerivedStateFromError(error: unknown) {
    return { message: messageOf(error) };
  }

  override render() {
    if (this.state.message === undefined) return this.props.children;
    return (
      <Notice tone="error" action={<Button onClick={() => location.reload()}>Reload</Button>}>
        This part of Carrel could not be shown: {this.state.message}
      </Notice>
    );
  }
}
