"""Streamlit pieces and session state that screens share."""
